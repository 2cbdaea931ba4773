// Who is looking, and at what. The server enforces roles; pages only hide what it would refuse.
const { role, username, id, name } = document.body.dataset;

export const objectId = Number(id);
export const objectName = name;
export const canOperate = role !== "viewer";
export const canManage = (item) =>
  role === "administrator" || (canOperate && item.created_by === username);
