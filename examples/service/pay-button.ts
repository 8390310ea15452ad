export function payButton(pay: () => Promise<{ receipt: string }>): HTMLButtonElement {
  const button = Object.assign(document.createElement("button"), { textContent: "Pay" });
  button.addEventListener("click", async () => {
    button.disabled = true;
    try {
      button.textContent = `Paid: ${(await pay()).receipt}`;
    } catch {
      Object.assign(button, { textContent: "Try again", disabled: false });
    }
  });
  return button;
}
