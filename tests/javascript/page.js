// What a page gives its modules before they load: D3, and the server's goals.
import * as d3 from "d3";

globalThis.d3 = d3;
globalThis.document = { getElementById: () => ({ textContent: process.env.GOALS }) };
