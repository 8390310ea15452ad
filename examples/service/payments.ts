/** Stands for a call to a payment provider, which tests must not make. */
export async function charge(cents: number): Promise<{ receipt: string }> {
  throw new Error(`No payment provider is set up to charge ${cents} cents.`);
}
