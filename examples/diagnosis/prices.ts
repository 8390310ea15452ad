export const rates = { standard: 0.2, reduced: 0.05 };

export const withTax = (net: number): number => net + net * rates.standard;
