// Large libraries that few rule bases need. `require` is the only way to load one on first use without making
// `compile` asynchronous, and every bundler follows it. That is why this one file is CommonJS.
exports.loadRe2js = () => require("re2js");
exports.loadDecimalJs = () => require("decimal.js").Decimal;
