<!-- The list's name, and its length, which each key of a search changes. -->
<script setup lang="ts">
import { useLive } from '@keelson/vue-bindings';
import { useMain } from '../context.ts';

const main = useMain();
const title = useLive(main.filter.title);
const summary = useLive(main.summary);
</script>

<template>
  <div class="library-title">
    <h1 class="clip">{{ title }}</h1>
    <p aria-live="polite">{{ summary }}</p>
  </div>
</template>
