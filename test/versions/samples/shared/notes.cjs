// What a sample finds out about its runner. Inquest has to give the same facts, and at least the same names.
const fs = require("fs");

const { NOTES, MAJOR } = process.env;
const write = (...note) => fs.appendFileSync(NOTES, `${JSON.stringify(note)}\n`);

exports.major = Number(MAJOR);

exports.fact = (name, find) => {
  let value = "throws";
  try {
    value = find();
  } catch {
    // Wording differs on purpose.
  }
  write("fact", name, value === undefined ? "undefined" : value);
};

exports.names = (list, owner) => {
  const names = new Set();
  const isBuiltIn = (each) => !each || !Object.getPrototypeOf(each) || each === Function.prototype;
  for (let each = owner; each === owner || !isBuiltIn(each); each = Object.getPrototypeOf(each))
    for (const name of Object.getOwnPropertyNames(each)) names.add(name);
  const isPublic = (name) => !/^(?:_|(?:constructor|prototype|length|name|arguments|caller)$)/.test(name);
  write("names", list, [...names].filter(isPublic));
};
