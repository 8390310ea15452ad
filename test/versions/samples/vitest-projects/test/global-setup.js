export function setup() {
  process.env.FROM_SETUP = "yes";
}
