// Who is looking, and at what. The server enforces roles; the pages only hide what would be refused.
const { role, username, id } = document.body.dataset;

export const objectId = Number(id);
export const canOperate = role !== "viewer";
export const canManage = (item) => role === "administrator" || (canOperate && item.created_by === username);
