// A measure takes the cells of a line, and gives its values: none where a subject was not measured, NaN where it failed.

const read = (cell, name) => (cell.failure ? NaN : cell[name]);

export const figureOf =
  (subjects, name = 'value') =>
  (cells) =>
    [subjects].flat().flatMap((subject) => (cells[subject] ? [read(cells[subject], name)] : []));

export const ratio =
  (subjects, rival, name = 'value') =>
  (cells) =>
    cells[rival] ? figureOf(subjects, name)(cells).map((value) => value / read(cells[rival], name)) : [];
