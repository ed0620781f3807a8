/** `npm run test:full` sets `PONENS_FULL`, and the long tests then run at their full size. */
export const IS_FULL = Boolean(process.env.PONENS_FULL);

export const sized = <Size>(usual: Size, full: Size) => (IS_FULL ? full : usual);
