// A table that holds any number of rows, and puts one page of them in the document.

/** A column: `value` gives a row's name or number, and `format` marks the column as numbers. */
const column = (title, value, format = null, onClick = null) => ({ title, value, format, onClick });
/** A column whose cells `control` makes. It is not searched, and stays in view at the right. */
const controlColumn = (title, control) => ({ title, control });

function tableRow(columns, row, className) {
  const cells = columns.map(({ value, format, onClick, control }) => {
    if (control) return element("td", { className: "control" }, control(row));
    const text = format ? format(value(row)) : value(row);
    const content = onClick ? element("button", { onclick: () => onClick(row) }, text) : text;
    return element(
      "td",
      { className: format ? "number" : text.length <= 20 ? "short" : "" },
      content,
    );
  });
  return element("tr", { className }, ...cells);
}

/** A line of its own under a row, for text that is too long for a column. */
function detailRow({ title, value }, row, colSpan, className) {
  const cell = element("td", { colSpan }, `${title}: `, element("span", {}, value(row)));
  return element("tr", { className: `detail ${className}` }, cell);
}

function tableHead(columns) {
  const cell = ({ title, format, control }) =>
    element("th", { scope: "col", className: format ? "number" : control ? "control" : "" }, title);
  return element("thead", {}, element("tr", {}, ...columns.map(cell)));
}

function containsText(columns, query) {
  const names = columns.filter(({ format, control }) => !format && !control);
  return (row) => names.some(({ value }) => value(row).toLowerCase().includes(query));
}

/**
 * Build a table in the element `id`. Returns the function that gives it rows, whose `redraw` stays
 * on the page that is on show. `onFound` is given the rows that each search leaves.
 */
function pagedTable(
  id,
  columns,
  { size = 12, search = "", empty = "", matcher = containsText, detail, rowClass, onFound } = {},
) {
  const body = element("tbody");
  const status = element("span", { className: "note", role: "status" });
  const input = element("input", { type: "search", placeholder: search, ariaLabel: search });
  const back = element("button", { onclick: () => turn(page - 1) }, "Previous");
  const next = element("button", { onclick: () => turn(page + 1) }, "Next");
  const tools = element("div", { className: "tools" }, input);
  const pager = element("div", { className: "pager" }, back, next, status);
  byId(id).append(
    tools,
    element("div", { className: "scroll" }, element("table", {}, tableHead(columns), body)),
    pager,
  );
  let [rows, found, page, options] = [[], [], 0, {}];

  function show(start, most) {
    const shown = found.slice(start, start + most);
    body.replaceChildren();
    for (const row of shown) {
      const className = row === options.marked ? "chosen" : (rowClass?.(row) ?? "");
      body.append(tableRow(columns, row, className));
      if (detail) body.append(detailRow(detail, row, columns.length, className));
    }
    const matching = input.value ? ` matching “${input.value}”` : "";
    status.textContent = rows.length ? `No rows${matching}.` : empty;
    if (shown.length) {
      status.textContent = `Rows ${number(start + 1)} to ${number(start + shown.length)} of ${number(found.length)}${matching}`;
    }
  }

  function turn(to) {
    page = to;
    show(page * size, size);
    back.disabled = page === 0;
    next.disabled = (page + 1) * size >= found.length;
    back.hidden = next.hidden = found.length <= size;
    pager.hidden = back.hidden && found.length > 0 && !input.value;
    tools.hidden = !search || (rows.length <= size && !input.value);
  }

  function filter() {
    const query = input.value.trim().toLowerCase();
    found = query ? rows.filter(matcher(detail ? [...columns, detail] : columns, query)) : rows;
    turn(0);
    onFound?.(found);
  }

  input.oninput = filter;
  addEventListener("beforeprint", () => options.printAll && show(0, found.length));
  addEventListener("afterprint", () => turn(page));
  const fill = (given, chosenOptions = {}) => {
    [rows, options] = [given, chosenOptions];
    filter();
  };
  return Object.assign(fill, { redraw: () => turn(page) });
}
