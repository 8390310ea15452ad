import { mount } from "@vue/test-utils";
import { expect, test } from "vitest";
import Basket from "./Basket.vue";

test("adds the price with each click", async () => {
  const basket = mount(Basket, { props: { price: 3 } });
  await basket.get("button").trigger("click");
  await basket.get("button").trigger("click");
  expect(basket.get("output").text()).toBe("6");
});
