// Vectors as lists, and matrices as lists of rows, as the API has them.

export const add = (a, b) => a.map((part, i) => part + b[i]);
export const subtract = (a, b) => a.map((part, i) => part - b[i]);
export const scaled = (a, factor) => a.map((part) => part * factor);
export const dot = (a, b) => a.reduce((sum, part, i) => sum + part * b[i], 0);
export const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
export const length = (a) => Math.hypot(...a);
export const unit = (a) => scaled(a, 1 / (length(a) || 1));

export const identity = (size) => Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => +(i === j)));
export const transposed = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]));
export const applied = (matrix, vector) => matrix.map((row) => dot(row, vector));
export const product = (a, b) => a.map((row) => applied(transposed(b), row));

/** A point through a 4x4 matrix, and divided by w. */
export function mapped(matrix, point) {
  const [x, y, z, w] = applied(matrix, [...point, 1]);
  return [x / w, y / w, z / w];
}

/** Gauss-Jordan elimination with partial pivoting. */
export function inverse(matrix) {
  const size = matrix.length;
  const rows = identity(size).map((row, i) => [...matrix[i], ...row]);
  for (let column = 0; column < size; column++) {
    const sizes = rows.map((row, i) => (i < column ? -1 : Math.abs(row[column])));
    const [pivot] = rows.splice(sizes.indexOf(Math.max(...sizes)), 1);
    const leading = scaled(pivot, 1 / pivot[column]);
    rows.forEach((row, i) => (rows[i] = subtract(row, scaled(leading, row[column]))));
    rows.splice(column, 0, leading);
  }
  return rows.map((row) => row.slice(size));
}

/** Rodrigues' formula, for a unit axis and radians. */
export function rotation(axis, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = (v) => add(add(scaled(v, cos), scaled(cross(axis, v), sin)), scaled(axis, dot(axis, v) * (1 - cos)));
  return transposed(identity(3).map(turned));
}
