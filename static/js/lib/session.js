// Who is looking, and at what. The server enforces roles; pages only hide what it would refuse.
const { role, username, id, name } = document.body.dataset;

export const objectId = Number(id);
export const objectName = name;
export const canOperate = role !== "viewer";
export const isAdministrator = role === "administrator";
export const canManage = (item) => isAdministrator || (canOperate && item.created_by === username);
