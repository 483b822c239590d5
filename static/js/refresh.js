// For a page that shows background work: looks again until the page no longer loads this script.

setTimeout(() => location.reload(), 2000);
