// The user's API tokens.
import { list, post, remove } from "../lib/api.js";
import { button, byId, fill, h } from "../lib/dom.js";
import * as column from "../ui/columns.js";
import { ask } from "../ui/dialogs.js";
import { badge, notice } from "../ui/displays.js";
import { onSubmit } from "../ui/forms.js";
import { DataTable } from "../ui/table.js";

function stateOf(token) {
  if (token.revoked_at) return "Revoked";
  return token.expires_at && new Date(token.expires_at) < new Date() ? "Expired" : "Active";
}

async function revoke(token) {
  const run = () => remove(`tokens/${token.id}/`);
  if (
    !(await ask({
      title: `Revoke “${token.name}”?`,
      text: "Whatever uses it loses access at once.",
      action: "Revoke",
      run,
    }))
  )
    return;
  fill(byId("new-token"));
  await showTokens();
}

const table = new DataTable(byId("tokens"), {
  title: "Your tokens",
  hideIfEmpty: true,
  columns: [
    column.text("Token", (token) => token.name),
    column.text("Starts with", (token) => token.prefix),
    column.text("Access", (token) => (token.read_only ? "Read only" : "Your role")),
    column.text("State", stateOf, {
      cell: (token) => badge(stateOf(token), stateOf(token) === "Active" ? "good" : ""),
    }),
    column.moment("Last used", (token) => token.last_used_at),
    column.moment("Expires", (token) => token.expires_at),
    column.controls(
      "Actions",
      (token) =>
        stateOf(token) === "Active" &&
        button("Revoke", () => revoke(token), { class: "small danger" }),
    ),
  ],
});

async function showTokens() {
  table.setRows(await list("tokens/"));
}

onSubmit(byId("token-form"), async ({ days, ...values }) => {
  const expiry = days ? d3.utcDay.offset(new Date(), Number(days)).toISOString() : null;
  const { token } = await post("tokens/", { ...values, expires_at: expiry });
  fill(
    byId("new-token"),
    notice("Copy this token now. Only its hash is stored, so it cannot be shown again.", "good"),
    h("pre", { id: "token-text" }, token),
    h("pre", null, `curl -H "Authorization: Bearer $TOKEN" ${location.origin}/api/v1/topologies/`),
  );
  byId("token-form").reset();
  await showTokens();
});

showTokens();
