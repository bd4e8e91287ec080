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
  async function mayLeave() {
    const form = document.querySelector(".guarded");
    if (!form?.untouched || form.untouched === contents(form)) return true;
    if (await ask("This form has changes that are not saved.", undefined, "Discard them") === null) return false;
    form.untouched = undefined;
    return true;
  }
  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]"), form = document.querySelector(".guarded");
    if (!link || !form?.untouched || form.untouched === contents(form)) return;
    event.preventDefault();
    event.stopPropagation();
    if (await mayLeave()) link.click();
  }, true);

  // A fault must be seen, even in a folded part of a form.
  new MutationObserver((changes) => {
    for (const { target } of changes) if (target.dataset.error) target.closest("details")?.setAttribute("open", "");
  }).observe(document.documentElement, { subtree: true, attributeFilter: ["data-error"] });

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    rulecurve: {
      async selectPart(tapped, picked) {
        const byTap = dash_clientside.callback_context.triggered[0]?.prop_id.endsWith("tapNodeData");
        const part = byTap ? tapped && [tapped.kind, tapped.item] : picked?.value;
        return part && await mayLeave() ? part : dash_clientside.no_update;
      },
    },
  });
})();
