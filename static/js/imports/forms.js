// An import's forms are posted as pages. Sending a large file takes a while, so they say that they are busy.
for (const form of document.querySelectorAll("main form[method=post]")) {
  form.addEventListener("submit", () => (form.ariaBusy = "true"));
  const rest = () => (form.ariaBusy = null);
  // This page is in use again after Back, or if the loading is stopped.
  addEventListener("pageshow", rest);
  window.navigation?.addEventListener("navigateerror", rest);
}
