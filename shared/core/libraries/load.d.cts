export function loadRe2js(): typeof import("re2js", { with: { "resolution-mode": "import" }});
export function loadDecimalJs(): typeof import("decimal.js").Decimal;
