// The editor of columns on an import's preview page.
import { byId } from "../lib/dom.js";
import { editColumns, followUnitOptions } from "../ui/column-editor.js";

const editor = byId("columns");
editColumns(editor, JSON.parse(byId("described").textContent), editor.dataset.mappingName);
followUnitOptions(editor);
