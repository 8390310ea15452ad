// Lets an equality tester end on values that hold themselves.
const underWay: [object, object][] = [];

/** A pair that is met again inside itself is a cycle, which holds no further difference. */
export function once(a: object, b: object, compare: () => boolean | undefined): boolean | undefined {
  if (underWay.some(([left, right]) => left === a && right === b)) return true;
  underWay.push([a, b]);
  try {
    return compare();
  } finally {
    underWay.pop();
  }
}
