exports.prices = [1, 2];
exports.total = () => 3;
