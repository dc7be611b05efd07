const filter = document.getElementById("filter");
filter?.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  let shown = 0;
  for (const group of document.querySelectorAll("details")) {
    const heading = group.querySelector("summary").textContent;
    const before = shown;
    for (const row of group.querySelectorAll("tbody tr")) {
      const text = [heading, ...[...row.cells].map((cell) => cell.textContent)].join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
      if (!row.hidden) shown += 1;
    }
    group.hidden = shown === before;
    group.open = words.length > 0;
  }
  document.getElementById("matches").textContent = words.length ? `${shown} shown` : "";
});
