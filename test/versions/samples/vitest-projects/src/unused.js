export const unused = (value) => value - 1;
