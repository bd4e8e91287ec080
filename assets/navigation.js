// Follows `pages.support.context.go`, unless the user left the page that asked while its answer was on the way.
dash_clientside.rulecurve.goUnlessLeft = (going) =>
  going && (!going.from || going.from === location.pathname) ? going.to : dash_clientside.no_update;

// Writes a page's inputs into its address without opening it anew, and shows the answer, which is at the top.
dash_clientside.rulecurve.rememberAddress = (address) => {
  if (typeof address !== "string") return;
  history.replaceState(history.state, "", address);
  scrollTo(0, 0);
};
