// Every view is built once, and called again with each plan chosen.

views.push(menuView(), overviewView());
if (data.portfolio) views.push(frontierView(), plansView());
views.push(burdenChartView(), burdenTableView());
views.push(partialChartView("network"), partialChartView("schedulers"), partialTableView());
views.push(
  imbalanceBarsView("imbalance-types", worstUnits),
  imbalanceBarsView("imbalance-nodes", worstNodes),
);
views.push(imbalanceGridsView(), imbalanceTableView(), workView());
if (data.map) views.push(mapView());
if (data.plans.some((plan) => plan.curve.length)) views.push(curveView());
if (data.stock) views.push(stockView());
if (data.schedulers.length > 1) views.push(coordinationChartView(), coordinationTableView());
if (data.portfolio) {
  for (const weight of ["alpha", "omega"])
    views.push(sweepEffectView(weight), sweepSharesView(weight));
}

choose(chosen);
addEventListener("resize", fitCharts);
matchMedia("print").addEventListener("change", fitCharts);
