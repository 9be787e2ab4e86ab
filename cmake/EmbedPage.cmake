# cmake -DPAGE=FOLDER -DSCRIPTS=a.js,b.js -DOUTPUT=FILE -P EmbedPage.cmake
# Joins the report's HTML, CSS and JavaScript, and writes them as the C++ that page.h declares.

file(READ ${PAGE}/page.html html)
file(READ ${PAGE}/page.css style)
set(script "\"use strict\";\n")
string(REPLACE "," ";" scripts ${SCRIPTS})
foreach(name IN LISTS scripts)
  file(READ ${PAGE}/${name} text)
  string(APPEND script "${text}")
endforeach()

string(REPLACE "/* STYLE */" "${style}" html "${html}")
string(REPLACE "/* SCRIPT */" "${script}" html "${html}")
string(REPLACE "@BLOCKS@" ")page\",\nR\"page(" html "${html}")
string(REPLACE "@FACTS@" ")page\",\nR\"page(" html "${html}")
file(WRITE ${OUTPUT} "#include \"planner/output/report/page.h\"

const glidepath::report::Page glidepath::report::kPage = {R\"page(${html})page\"};
")
