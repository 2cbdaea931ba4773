// A classic script in the page's head, so that the chosen theme applies before the first paint.
(() => {
  const root = document.documentElement;
  const saved = localStorage.getItem("flowfront-theme");
  if (saved) root.dataset.theme = saved;

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#theme-switch")) return;
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
    localStorage.setItem("flowfront-theme", root.dataset.theme);
  });
})();
