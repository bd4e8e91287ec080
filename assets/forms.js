// Guards what was typed in a form with the class "guarded": leaving it by a link, by Back or by closing the tab asks
// first. Enter presses a form's main button.
(() => {
  // A form's values are noted when the user first touches it, and compared when they move on.
  const contents = (form) => JSON.stringify([...form.querySelectorAll("input")].map((input) => input.value));
  for (const name of ["focusin", "pointerdown"]) {
    document.addEventListener(name, (event) => {
      const form = event.target.closest?.(".guarded");
      if (!form) return;
      form.untouched ??= contents(form);
      form.address = location.href;
    }, true);
  }
  function unsavedForm() {
    const form = document.querySelector(".guarded");
    return form?.untouched && form.untouched !== contents(form) ? form : null;
  }
  const mainButton = (within) => within.closest(".card").querySelector(".button.primary");

  // `form.saving` is a save on its way: what was sent, and a promise of whether it was kept. Saving redraws the page;
  // a refusal sends word to `saveRefused`.
  let onRefusal = () => {};
  document.addEventListener("click", (event) => {
    const form = document.querySelector(".guarded");
    if (!form || !mainButton(form)?.contains(event.target)) return;
    const isKept = new Promise((resolve) => {
      const watcher = new MutationObserver(() => form.isConnected || finish(true));
      const finish = (kept) => (watcher.disconnect(), (form.saving = null), resolve(kept));
      onRefusal = () => finish(false);
      watcher.observe(document.body, { subtree: true, childList: true });
    });
    form.saving = { sent: contents(form), isKept };
  }, true);
  dash_clientside.rulecurve.saveRefused = (faults) => void (faults && onRefusal());
  const isBeingSaved = (form) => form.saving?.sent === contents(form);

  const LONGEST_SAVE_MS = 10000;  // after which the server may be away, and the user is asked
  const outcome = ({ isKept }) => Promise.race([isKept, new Promise((resolve) => setTimeout(resolve, LONGEST_SAVE_MS, null))]);

  rulecurve.mayLeave = async () => {
    const form = unsavedForm();
    if (!form) return true;
    const isKept = isBeingSaved(form) ? await outcome(form.saving) : null;
    if (isKept !== null) return isKept;
    const choice = await rulecurve.choose("This form has changes that are not saved.", ["Save", "Discard them"]);
    if (choice === "Discard them") form.untouched = undefined;
    if (choice !== "Save" || !form.isConnected) return choice !== null;
    mainButton(form).click();
    return form.saving.isKept;
  };
  const goTo = (href) => dash_clientside.set_props("shell-going", { data: { to: href, at: Date.now() } });

  document.addEventListener("click", async (event) => {
    const exit = event.target.closest("a[href]:not([target]), .project-choice input");
    if (!exit || !unsavedForm()) return;
    event.preventDefault();
    event.stopPropagation();
    if (!await rulecurve.mayLeave()) return;
    if (exit.href) goTo(exit.getAttribute("href"));
    else exit.click();
  }, true);

  // Back cannot be stopped, so it is undone before Dash hears of it, and done again if the user agrees.
  addEventListener("popstate", async (event) => {
    const form = unsavedForm(), wanted = location.pathname + location.search;
    if (!form || location.href === form.address) return;
    event.stopImmediatePropagation();
    history.pushState({}, "", form.address);
    if (!await rulecurve.mayLeave()) return;
    if (form.isConnected) history.back();
    else goTo(wanted);
  });

  // A save that was kept changes the address a moment before it redraws the page.
  addEventListener("beforeunload", (event) => {
    const form = unsavedForm();
    if (form && !(isBeingSaved(form) && location.href !== form.address)) event.preventDefault();
  });

  // In an open list Enter chooses, and in a grid of several rows it goes down.
  document.addEventListener("keydown", (event) => {
    const input = event.target;
    if (event.key !== "Enter" || event.defaultPrevented || event.isComposing || !input.matches?.("main input")) return;
    if (!input.closest(".guarded, .submits") || input.matches("[aria-haspopup]")) return;
    input.blur();  // which tidies a number
    setTimeout(() => mainButton(input)?.click());
  });

  // After a save the page is drawn anew, and the store that this callback was to write to with it.
  dash_clientside.rulecurve.selectPart = async (picked) => {
    const form = document.querySelector(".guarded");
    if (picked?.value && form?.saving && !unsavedForm()) await outcome(form.saving);
    if (!picked?.value || !await rulecurve.mayLeave()) return dash_clientside.no_update;
    if (form && !form.isConnected) {
      rulecurve.send("system-pick", picked.value);
      return dash_clientside.no_update;
    }
    document.querySelector(".schematic")?.schematic?.select(JSON.stringify(picked.value));
    if (document.querySelector("#system-panel").getBoundingClientRect().top < 0) scrollTo(0, 0);
    return picked.value;
  };
})();
