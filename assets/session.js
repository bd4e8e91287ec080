// When the server has signed this tab out, asks for the password over the page as it stands. Requests wait meanwhile
// and are then sent again, so nothing that was typed, dragged or clicked is lost.
(() => {
  const { element } = rulecurve;
  const send = window.fetch.bind(window);
  const waiting = new Map(); // for each kind of request, how to release the latest
  let asking = false;

  /** Resolves to null once signed in, or else to what went wrong. @param {string} password */
  async function submit(password) {
    const root = JSON.parse(rulecurve.find("#_dash-config").textContent).requests_pathname_prefix;
    try {
      const response = await send(`${root}sign-in`, { method: "POST", body: new URLSearchParams({ password }) });
      if (response.ok) return null;
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      return page.getElementById("message")?.textContent ?? `The server answered with error ${response.status}.`;
    } catch {
      return "The server cannot be reached. Try again in a moment.";
    }
  }

  function askForPassword() {
    const message = element("p", { role: "alert" }, "Enter the team's password to go on. Your unsaved changes are kept.");
    const input = element("input", { type: "password", "aria-label": "Password", autocomplete: "current-password" });
    const form = element("form", { onsubmit: signIn },
      element("b", {}, "You have been signed out"), message, input,
      element("div", { class: "row" }, element("button", { class: "button primary" }, "Sign in")));
    // There is no way on but to sign in, so Escape does not dismiss it.
    const dialog = element("dialog", { class: "ask", onclose: () => asking && dialog.showModal() }, form);

    async function signIn(/** @type {Event} */ event) {
      event.preventDefault();
      const refusal = await submit(input.value);
      if (refusal) {
        message.textContent = refusal;
        input.select();
        return;
      }
      asking = false;
      dialog.remove();
      for (const release of waiting.values()) release(true);
      waiting.clear();
    }

    asking = true;
    document.body.append(dialog);
    dialog.showModal();
  }

  /** Polls go on while the dialog is open, perhaps all night, so of each kind of request only the latest waits.
   * Resolves to whether this one is still to be sent. @type {(...request: Parameters<typeof fetch>) => Promise<boolean>} */
  function untilSignedIn(address, options) {
    const isCallback = String(address).includes("_dash-update-component");
    const { output, changedPropIds } = isCallback ? JSON.parse(String(options?.body)) : {};
    const kind = isCallback ? JSON.stringify([output, changedPropIds]) : Symbol();
    waiting.get(kind)?.(false);
    if (!asking) askForPassword();
    return new Promise((release) => waiting.set(kind, release));
  }

  window.fetch = async (address, options) => {
    for (;;) {
      if (!asking) {
        const response = await send(address, options);
        if (response.status !== 401) return response;
      }
      if (!await untilSignedIn(address, options)) return new Response(null, { status: 204 }); // to Dash, "no update"
    }
  };
})();
