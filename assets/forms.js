// Guards what was typed in a form with the class "guarded": leaving it by a link, by Back or by closing the tab asks
// first. Enter presses a form's main button.
const forms = (() => {
  const { find, on } = rulecurve;

  // A form's values are noted when the user first touches it, and compared when they move on.
  const contents = (/** @type {Element} */ form) => JSON.stringify([...form.querySelectorAll("input")].map((input) => input.value));
  function touch(/** @type {Found<".guarded">} */ form) {
    form.untouched ??= contents(form);
    form.address = location.href;
  }
  on("focusin", ".guarded", touch, true);
  on("pointerdown", ".guarded", touch, true);
  function unsavedForm() {
    const form = document.querySelector(".guarded");
    return form?.untouched && form.untouched !== contents(form) ? form : null;
  }
  const mainButton = (/** @type {Element} */ within) => within.closest(".card")?.querySelector(".button.primary");

  // Saving redraws the page; a refusal sends word to `saveRefused`.
  let onRefusal = () => {};
  on("click", ".button.primary", (button) => {
    const form = document.querySelector(".guarded");
    if (!form || mainButton(form) !== button) return;
    const isKept = new Promise((resolve) => {
      const watcher = new MutationObserver(() => form.isConnected || finish(true));
      const finish = (/** @type {boolean} */ kept) => {
        watcher.disconnect();
        delete form.saving;
        resolve(kept);
      };
      onRefusal = () => finish(false);
      watcher.observe(document.body, { subtree: true, childList: true });
    });
    form.saving = { sent: contents(form), isKept };
  }, true);
  dash_clientside.rulecurve.saveRefused = (faults) => void (faults && onRefusal());
  const isBeingSaved = (/** @type {Found<".guarded">} */ form) => form.saving?.sent === contents(form);

  const LONGEST_SAVE_MS = 10000;  // after which the server may be away, and the user is asked
  const outcome = (/** @type {Saving | undefined} */ saving) => Promise.race([saving?.isKept, new Promise((resolve) => setTimeout(resolve, LONGEST_SAVE_MS, null))]);

  async function mayLeave() {
    const form = unsavedForm();
    if (!form) return true;
    const isKept = isBeingSaved(form) ? await outcome(form.saving) : null;
    if (isKept !== null) return isKept;
    const choice = await rulecurve.choose("This form has changes that are not saved.", { save: "Save", discard: "Discard them" });
    if (choice === "discard") form.untouched = undefined;
    if (choice !== "save" || !form.isConnected) return choice !== null;
    mainButton(form)?.click();
    return form.saving?.isKept;
  }
  const goTo = (/** @type {string} */ href) => dash_clientside.set_props("shell-going", { data: { to: href, at: Date.now() } });

  on("click", "a[href]:not([target]), .project-choice input", async (exit, event) => {
    if (!unsavedForm()) return;
    event.preventDefault();
    event.stopPropagation();
    if (!await mayLeave()) return;
    const href = exit.getAttribute("href");
    if (href) goTo(href);
    else exit.click();
  }, true);

  // Back cannot be stopped, so it is undone before Dash hears of it, and done again if the user agrees.
  addEventListener("popstate", async (event) => {
    const form = unsavedForm(), wanted = location.pathname + location.search;
    if (!form || location.href === form.address) return;
    event.stopImmediatePropagation();
    history.pushState({}, "", form.address);
    if (!await mayLeave()) return;
    if (form.isConnected) history.back();
    else goTo(wanted);
  });

  // A save that was kept changes the address a moment before it redraws the page.
  addEventListener("beforeunload", (event) => {
    const form = unsavedForm();
    if (form && !(isBeingSaved(form) && location.href !== form.address)) event.preventDefault();
  });

  // In an open list Enter chooses, and in a grid of several rows it goes down.
  on("keydown", "main input", (input, event) => {
    if (event.key !== "Enter" || event.defaultPrevented || event.isComposing) return;
    if (!input.closest(".guarded, .submits") || input.matches("[aria-haspopup]")) return;
    input.blur();  // which tidies a number
    setTimeout(() => mainButton(input)?.click());
  });

  // After a save the page is drawn anew, and the store that this callback was to write to with it.
  dash_clientside.rulecurve.selectPart = async (picked) => {
    const form = document.querySelector(".guarded");
    if (picked?.value && form?.saving && !unsavedForm()) await outcome(form.saving);
    if (!picked?.value || !await mayLeave()) return dash_clientside.no_update;
    if (form && !form.isConnected) {
      rulecurve.send("system-pick", picked.value);
      return dash_clientside.no_update;
    }
    document.querySelector(".schematic")?.schematic?.select(JSON.stringify(picked.value));
    if (find("#system-panel").getBoundingClientRect().top < 0) scrollTo(0, 0);
    return picked.value;
  };

  return { mayLeave };
})();
