// Follows `pages.support.context.go`, unless the user left the page that asked while its answer was on the way.
dash_clientside.rulecurve.goUnlessLeft = (order) =>
  order && (!order.from || order.from === location.pathname) ? order.to : dash_clientside.no_update;
