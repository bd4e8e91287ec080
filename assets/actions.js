// Buttons made by `components.controls.action`, questions to the user, and guards against losing what was typed.
(() => {
  const { element } = rulecurve;

  // Resolves to the text typed ("" where there is no input), or to null if the user declines.
  function ask(question, initial, verb = "OK") {
    const input = initial === undefined ? "" : element("input", { value: initial, "aria-label": question });
    const buttons = element("div", { class: "row" },
      element("button", { class: "button primary", value: "yes" }, verb),
      element("button", { class: "button", value: "no" }, "Cancel"));
    const dialog = element("dialog", { class: "ask" },
      element("form", { method: "dialog" }, element("p", {}, question), input, buttons));
    document.body.append(dialog);
    dialog.showModal();
    input ? input.select() : buttons.lastChild.focus();
    return new Promise((resolve) => dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes" ? input.value ?? "" : null);
    }));
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-action]");
    if (!button || event.detail > 1) return;
    const { to, value, confirm, prompt, initial } = JSON.parse(button.dataset.action);
    const text = confirm ? await ask(confirm, undefined, button.textContent) : prompt ? await ask(prompt, initial) : "";
    if (text !== null) dash_clientside.set_props(to, { data: { value, text, at: Date.now() } });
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

  // A form's values are noted when the user first touches it, and compared when they move on.
  const contents = (form) => JSON.stringify([...form.querySelectorAll("input")].map((input) => input.value));
  for (const name of ["focusin", "pointerdown"]) {
    document.addEventListener(name, (event) => {
      const form = event.target.closest?.(".guarded");
      if (form) form.untouched ??= contents(form);
    }, true);
  }
  function unsavedForm() {
    const form = document.querySelector(".guarded");
    return form?.untouched && form.untouched !== contents(form) ? form : null;
  }
  async function mayLeave() {
    const form = unsavedForm();
    if (form && await ask("This form has changes that are not saved.", undefined, "Discard them") === null) return false;
    if (form) form.untouched = undefined;
    return true;
  }
  document.addEventListener("click", async (event) => {
    const exit = event.target.closest("a[href], .project-choice input");
    if (!exit || !unsavedForm()) return;
    event.preventDefault();
    event.stopPropagation();
    if (await mayLeave()) exit.click();
  }, true);
  addEventListener("beforeunload", (event) => unsavedForm() && event.preventDefault());

  // A fault must be seen, even in a folded part of a form.
  new MutationObserver((changes) => {
    for (const { target } of changes) if (target.dataset.error) target.closest("details")?.setAttribute("open", "");
  }).observe(document.documentElement, { subtree: true, attributeFilter: ["data-error"] });

  // In a large system, what was picked from the lists is brought into view.
  function reveal([kind, item]) {
    const box = document.querySelector(".schematic");
    const node = box.firstChild._cyreg?.cy.nodes().filter((each) => each.data("kind") === kind && each.data("item") === item)[0];
    if (node) box.scrollTo(node.renderedPosition("x") - box.clientWidth / 2, node.renderedPosition("y") - box.clientHeight / 2);
    scrollTo(0, 0);
  }

  dash_clientside.rulecurve.selectPart = async (tapped, picked) => {
    const byTap = dash_clientside.callback_context.triggered[0]?.prop_id.endsWith("tapNodeData");
    const part = byTap ? tapped && [tapped.kind, tapped.item] : picked?.value;
    if (!part || !await mayLeave()) return dash_clientside.no_update;
    if (!byTap) reveal(part);
    return part;
  };
})();
