// Buttons made by `components.controls.action`, and questions to the user.
(() => {
  const { element } = rulecurve;

  // Resolves to the choice that was pressed, or to null if the user declines. The first is the usual one.
  function choose(question, choices, input = "", isRisky = false) {
    const buttons = element("div", { class: "row" },
      ...choices.map((choice, k) => element("button", { class: k ? "button" : "button primary", value: choice }, choice)),
      element("button", { class: "button", value: "" }, "Cancel"));
    const dialog = element("dialog", { class: "ask" },
      element("form", { method: "dialog" }, element("p", {}, question), input, buttons));
    document.body.append(dialog);
    dialog.showModal();
    if (input) input.select();
    else (isRisky ? buttons.lastChild : buttons.firstChild).focus();
    return new Promise((resolve) => dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue || null);
    }));
  }
  rulecurve.choose = choose;

  // Resolves to the text typed ("" where there is no input), or to null if the user declines.
  async function ask(question, initial, verb = "OK") {
    const input = initial === undefined ? "" : element("input", { value: initial, "aria-label": question });
    return await choose(question, [verb], input, true) ? input.value ?? "" : null;
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-action]");
    if (!button || event.detail > 1) return;
    const { to, value, confirm, prompt, initial } = JSON.parse(button.dataset.action);
    const text = confirm ? await ask(confirm, undefined, button.textContent) : prompt ? await ask(prompt, initial) : "";
    if (text !== null) rulecurve.send(to, value, text);
  });

  function refuseOversize(event) {
    const most = Number(event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes);
    const size = [...(event.dataTransfer ?? event.target).files ?? []].reduce((sum, file) => sum + file.size, 0);
    if (size > most) {
      event.preventDefault();
      event.stopPropagation();
      ask(`${(size / 1e6).toFixed(1)} MB is over the limit of ${most / 1e6} MB for one upload.`);
    }
  }
  for (const name of ["drop", "change"]) document.addEventListener(name, refuseOversize, true);

  // A fault must be seen, even in a folded part of a form.
  new MutationObserver((changes) => {
    for (const { target } of changes) if (target.dataset.error) target.closest("details")?.setAttribute("open", "");
  }).observe(document.documentElement, { subtree: true, attributeFilter: ["data-error"] });
})();
