// Buttons made by `components.controls.action`, and questions to the user.
(() => {
  const { choose, element, on } = rulecurve;

  on("click", "[data-action]", async (button, event) => {
    if (event.detail > 1) return;
    const { to, value, confirm, prompt, initial } = JSON.parse(button.dataset.action);
    const input = prompt && element("input", { value: initial ?? "", "aria-label": prompt });
    const question = confirm || prompt;
    if (question && !await choose(question, { yes: confirm ? button.textContent : "OK" }, input, true)) return;
    rulecurve.send(to, value, input?.value);
  });

  /** @param {HTMLElement} zone @param {Event} event */
  function refuseOversize(zone, event) {
    const most = Number(zone.dataset.mostBytes);
    const files = event instanceof DragEvent ? event.dataTransfer?.files : rulecurve.find("input", zone).files;
    const size = [...files ?? []].reduce((sum, file) => sum + file.size, 0);
    if (size > most) {
      event.preventDefault();
      event.stopPropagation();
      choose(`${(size / 1e6).toFixed(1)} MB is over the limit of ${most / 1e6} MB for one upload.`, { seen: "OK" }, undefined, true);
    }
  }
  on("drop", "[data-most-bytes]", refuseOversize, true);
  on("change", "[data-most-bytes]", refuseOversize, true);

  // A fault must be seen, even in a folded part of a form.
  new MutationObserver((changes) => {
    for (const { target } of changes) if (target instanceof HTMLElement && target.dataset.error) target.closest("details")?.setAttribute("open", "");
  }).observe(document.documentElement, { subtree: true, attributeFilter: ["data-error"] });
})();
