// Fetches a download itself, since a browser that is refused one says only "Failed", and never why.
// A long export is handed to a worker: the server then answers 202, and says where to ask how far it is.
(() => {
  async function answered(/** @type {Response} */ response) {
    if (response.ok) return response;
    const isForPeople = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(isForPeople ? await response.text() : `The server answered ${response.status}.`);
  }

  async function save(/** @type {Response} */ response) {
    const disposition = response.headers.get("Content-Disposition") ?? "";
    const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/)?.[1];
    const name = encoded ? decodeURIComponent(encoded) : disposition.match(/filename="?([^";]+)/)?.[1] ?? "";
    const address = URL.createObjectURL(await response.blob());
    rulecurve.element("a", { href: address, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  }

  rulecurve.on("click", "a", async (link, event) => {
    if (!link.matches('[download][href*="/download/"]') || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (link.ariaBusy === "true") return;
    link.ariaBusy = "true";
    try {
      let response = await answered(await fetch(link.href, { headers: { Prefer: "respond-async" } }));
      while (response.status === 202) {
        const { address, standing } = await response.json();
        link.dataset.standing = standing;
        await new Promise((resolve) => setTimeout(resolve, 700));
        response = await answered(await fetch(address));
      }
      await save(response);
    } catch (error) {
      const note = { action: "show", message: `The download failed. ${error instanceof Error ? error.message : error}`, color: "red", autoClose: 15_000 };
      dash_clientside.set_props("shell-toasts", { sendNotifications: [note] });
    } finally {
      link.ariaBusy = "false";
      delete link.dataset.standing;
    }
  });
})();
