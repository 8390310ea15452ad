import { type ReactElement, useState } from "react";
import styles from "./counter.module.css";

export function Counter(): ReactElement {
  const [count, setCount] = useState(0);
  return (
    <button className={styles.counter} onClick={() => setCount(count + 1)}>
      Clicked {count} times
    </button>
  );
}
