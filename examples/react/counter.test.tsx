// @inquest-environment jsdom
import { fireEvent, render, screen } from "@testing-library/react";
import { assert, test } from "inquest";
import { Counter } from "./counter.tsx";

test("counts clicks", () => {
  render(<Counter />);
  const button = screen.getByRole("button");
  fireEvent.click(button);
  assert(button.textContent === "Clicked 1 times");
  assert(button.className === "counter");
});
