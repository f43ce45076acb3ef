export function loadIconv(): typeof import("iconv-lite");
