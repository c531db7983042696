/** @import { Led, Point } from "./types.js" */

/** @type {Record<string, Point>} */
export const DIRECTIONS = { left: [-1, 0], up: [0, -1], down: [0, 1], right: [1, 0] };

/**
 * Map the coordinates of one axis to offsets from 0, shrinking every gap to at most 1.
 *
 * Smaller steps, as on a ring, are kept. `size` is the axis's length in cells.
 * @param {number[]} coordinates
 */
export function compactAxis(coordinates) {
  const sorted = [...new Set(coordinates)].sort((a, b) => a - b);
  /** @type {Map<number, number>} */
  const offsets = new Map();
  let offset = 0;
  for (const [index, coordinate] of sorted.entries()) {
    if (index) offset += Math.min(1, coordinate - sorted[index - 1]);
    offsets.set(coordinate, offset);
  }
  return { offsets, size: offset + 1 };
}

/**
 * Return the nearest LED in a direction, if there is one, preferring the same row or column.
 * @param {Led[]} leds
 * @param {Led} from
 * @param {Point} direction
 */
export function findNeighbour(leds, from, [dx, dy]) {
  let nearest;
  let shortest = Infinity;
  for (const led of leds) {
    const x = led.position[0] - from.position[0];
    const y = led.position[1] - from.position[1];
    const ahead = x * dx + y * dy;
    const distance = ahead + 3 * Math.abs(x * dy + y * dx);
    if (ahead > 0 && distance < shortest) {
      nearest = led;
      shortest = distance;
    }
  }
  return nearest;
}

/**
 * Return the LEDs in the rectangle with two opposite corners, row by row.
 * @param {Led[]} leds
 * @param {Point} start
 * @param {Point} end
 */
export function findInRectangle(leds, start, end) {
  const inside = leds.filter(({ position }) =>
    position.every((value, axis) => (value - start[axis]) * (value - end[axis]) <= 0),
  );
  return inside.sort((a, b) => a.position[1] - b.position[1] || a.position[0] - b.position[0]);
}
