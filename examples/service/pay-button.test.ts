// @inquest-environment jsdom
import { expect, test, vi } from "inquest";
import "./dom-matchers.ts";
import { payButton } from "./pay-button.ts";

test("a refused payment can be tried again", async () => {
  const pay = vi.fn<() => Promise<{ receipt: string }>>();
  pay.mockRejectedValueOnce(new Error("Refused")).mockResolvedValue({ receipt: "R-1" });
  const button = payButton(pay);
  button.click();
  expect(button).toBeDisabled();
  await expect.poll(() => button.textContent).toBe("Try again");
  button.click();
  await vi.waitFor(() => expect(button).toHaveTextContent("Paid: R-1"));
});
