// What the tests ask of a report, once the browser has laid it out.

function shownDrawings() {
  return [...document.querySelectorAll("svg")].filter((svg) => svg.getClientRects().length > 0);
}

// Sentences on what is too wide, too small, clipped, overlapping or unlabelled.
function layoutFaults() {
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  const faults = [];
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) {
    faults.push(`the page is ${page.scrollWidth} pixels wide`);
  }
  if (shownDrawings().length !== document.querySelectorAll("figure").length) {
    faults.push("not every figure shows one drawing");
  }
  for (const svg of shownDrawings()) {
    const note = (fault) => faults.push(`${svg.parentNode.id}: ${fault}`);
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map((text) => ({
      words: text.textContent,
      box: text.getBoundingClientRect(),
      size: (text.getAttribute("font-size") * frame.width) / svg.viewBox.baseVal.width,
    }));
    texts.forEach(({ words, box, size }, index) => {
      if (size < 8) note(`"${words}" is ${size} pixels high`);
      if (box.left < frame.left - 0.5 || box.right > frame.right + 0.5 ||
          box.top < frame.top - 0.5 || box.bottom > frame.bottom + 0.5) {
        note(`"${words}" is clipped`);
      }
      for (const other of texts.slice(0, index)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        if (across > 1 && down > 1) note(`"${words}" overlaps "${other.words}"`);
      }
    });
    for (const axis of ["x", "y"]) {
      const labels = [...svg.querySelectorAll(`.${axis}-label`)].map((text) => text.textContent);
      if (svg.querySelector(`.${axis}-tick`) && labels.length === 0) note(`no ${axis} label`);
      labels.filter((words) => !/^[^…]+ \(.+\)$/.test(words))
        .forEach((words) => note(`"${words}" has no unit or is cut short`));
    }
  }
  return faults;
}

function shapeNamed(figure, name) {
  const titles = [...document.querySelectorAll(`#${figure} .wide path > title`)];
  return titles.find((title) => title.textContent === name).parentNode;
}

// Reads an axis as a person would: from two neighbouring numbers on it, those nearest to `near`.
function scaleOf(figure, axis, near) {
  const ticks = [...document.querySelectorAll(`#${figure} .wide .${axis}-tick`)].map((text) => {
    const box = text.getBBox();
    const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    const away = Math.hypot(middle.x - near.x, middle.y - near.y);
    return { at: middle[axis], away, value: Number(text.textContent.replace("−", "-")) };
  });
  // The numbers of one axis rise to the right or upwards; where not, the next plot's begin.
  const follow = (a, b) => b.value > a.value && (axis === "x" ? b.at > a.at : b.at < a.at);
  let first = ticks.indexOf(ticks.reduce((a, b) => (b.away < a.away ? b : a)));
  let last = first;
  while (first > 0 && follow(ticks[first - 1], ticks[first])) --first;
  while (last + 1 < ticks.length && follow(ticks[last], ticks[last + 1])) ++last;
  const slope = (ticks[last].value - ticks[first].value) / (ticks[last].at - ticks[first].at);
  return {
    value: (pixels) => ticks[first].value + slope * (pixels - ticks[first].at),
    pixels: (value) => ticks[first].at + (value - ticks[first].value) / slope,
  };
}

// The least and the greatest value of a shape along an axis.
function extentOf(figure, name, axis) {
  const box = shapeNamed(figure, name).getBBox();
  const scale = scaleOf(figure, axis, { x: box.x, y: box.y + box.height / 2 });
  const length = axis === "x" ? box.width : box.height;
  return [scale.value(box[axis]), scale.value(box[axis] + length)].sort((a, b) => a - b);
}

// How thick a filled shape is at each x, in the unit of the y axis.
function thicknessOf(figure, name, xs) {
  const shape = shapeNamed(figure, name);
  const box = shape.getBBox();
  const across = scaleOf(figure, "x", box);
  const up = scaleOf(figure, "y", box);
  return xs.map((x) => {
    let pixels = 0;
    for (let y = box.y + 0.03; y < box.y + box.height; y += 0.25) {
      pixels += shape.isPointInFill(new DOMPoint(across.pixels(x), y)) ? 0.25 : 0;
    }
    return up.value(0) - up.value(pixels);
  });
}

// The rows of the first table with this heading.
function tableWith(heading) {
  const heads = (table) => [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  const table = [...document.querySelectorAll("table")].find((one) => heads(one).includes(heading));
  return [...table.tBodies[0].rows].map((row) =>
    Object.fromEntries(heads(table).map((head, index) => [head, row.cells[index].textContent])));
}

// In the drawing's own pixels.
function heightOf(figure, name) {
  return shapeNamed(figure, name).getBBox().height;
}

// What each table of setpoints shows at its top left and bottom left, once scrolled to its far end.
function cornersAfterScrolling() {
  return [...document.querySelectorAll(".scroll")].map((box) => {
    box.scrollIntoView();
    box.scrollTo(box.scrollWidth, box.scrollHeight);
    const { left, top, bottom } = box.getBoundingClientRect();
    return [top + 8, bottom - 8].map((y) => document.elementFromPoint(left + 8, y).textContent);
  });
}
