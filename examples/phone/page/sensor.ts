// The browser's motion sensor, in the core's units and sign.

/** Calls `take` with each stamp in seconds and its six values, until the result is called. */
export type Source = (take: (stamp: number, values: number[]) => void) => () => void;

const PATIENCE_MS = 3000;
const RADIANS_PER_DEGREE = Math.PI / 180;
/** WebKit passes on Core Motion's sign, the opposite of the standard's. An iPad says that it is a Mac. */
const SIGN = /iPhone|iPad|Macintosh/.test(navigator.userAgent) ? -1 : 1;

export const sensor: Source = (take) => {
  const listener = ({ timeStamp, accelerationIncludingGravity: acc, rotationRate: gyro }: DeviceMotionEvent) => {
    if (acc?.x == null || acc.y == null || acc.z == null) return;
    const rotation = [gyro?.alpha, gyro?.beta, gyro?.gamma].map((rate) => (rate ?? NaN) * RADIANS_PER_DEGREE);
    take(timeStamp / 1000, [SIGN * acc.x, SIGN * acc.y, SIGN * acc.z, ...rotation]);
  };
  addEventListener("devicemotion", listener);
  return () => removeEventListener("devicemotion", listener);
};

/** Why nothing can be recorded, if so. Safari asks for permission only within a tap, and rejects otherwise. */
export async function obstacle(): Promise<string | undefined> {
  if (!("DeviceMotionEvent" in window)) return "This browser gives no motion to a page.";
  const motion = DeviceMotionEvent as { requestPermission?: () => Promise<string> };
  if ((await motion.requestPermission?.()) === "denied") {
    return "Permission to read the motion sensors was refused. Allow it in the browser's settings, and open the page again.";
  }
  let stop = () => {};
  const hasSample = await new Promise((resolve) => {
    stop = sensor(() => resolve(true));
    setTimeout(resolve, PATIENCE_MS, false);
  });
  stop();
  return hasSample ? undefined : "No motion arrives. This device has no sensor, as a desktop has none, or the browser blocks it.";
}
