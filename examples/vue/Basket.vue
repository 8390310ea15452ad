<script setup lang="ts">
import { computed, ref } from "vue";

const { price } = defineProps<{ price: number }>();
const count = ref(0);
const total = computed(() => count.value * price);
</script>

<template>
  <button @click="count++">Add</button>
  <output>{{ total }}</output>
</template>
