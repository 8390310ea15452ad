export const used = (value) => value + 1;
