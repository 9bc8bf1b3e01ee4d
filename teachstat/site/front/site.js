// The script that every page runs.

import { openLesson } from "./lesson.js";
import { openPractice } from "./practice.js";
import { openSearch } from "./search.js";

const contents = document.querySelector(".contents details");
const isWide = matchMedia("(min-width: 70em)");
const toggleContents = () => contents?.toggleAttribute("open", isWide.matches);
isWide.addEventListener("change", toggleContents);
toggleContents();

openLesson();
const practicePage = document.getElementById("practice");
if (practicePage) openPractice(practicePage);
const searchForm = document.getElementById("search");
if (searchForm) openSearch(searchForm);
