for (const figure of document.querySelectorAll("figure")) {
  const figures = JSON.parse(figure.querySelector("script").textContent);
  const choice = figure.querySelector("select");
  const draw = () => {
    const { data, layout } = choice ? figures[choice.value] : Object.values(figures)[0];
    const config = { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["sendChartToCloud"] };
    Plotly.newPlot(figure.querySelector(".plot"), data, layout, config);
  };
  choice?.addEventListener("change", draw);
  draw();
}
