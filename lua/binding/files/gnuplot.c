/* Has gnuplot draw. Its language can run commands, so the script is put together here, where no Lua
 * code can add to it. Texts go in as octal escapes, and the picture comes back on stdout, so
 * gnuplot never sees a file's name. */
#include <stdio.h>

#include "process.h"

static const char *const terminal_names[] = {"text", "svg", "png", NULL};
static const char *const terminals[] = {
    "set terminal dumb nofeed size 79,24 noenhanced\nset tics nomirror scale 0\n",
    "set terminal svg size 800,480 noenhanced background 'white'\nset grid\n",
    ("if (strstrt(GPVAL_TERMINALS, 'pngcairo')) { set terminal pngcairo size 800,480 noenhanced }"
     " else { set terminal png size 800,480 noenhanced }\nset grid\n")};

/* The script is built in pieces in a list, since reading arguments disturbs a luaL_Buffer. */
typedef struct script {
  call *c;
  int list;
  lua_Integer count;
} script;

static void add_top(script *self) { lua_rawseti(self->c->L, self->list, ++self->count); }

static void add(script *self, const char *text) {
  lua_pushstring(self->c->L, text);
  add_top(self);
}

static void add_quoted(script *self, int index) {
  const char *text = !lua_toboolean(self->c->L, index)
                         ? ""
                         : smt_string_argument(self->c, index, "each text", NULL);
  luaL_Buffer quoted;
  luaL_buffinit(self->c->L, &quoted);
  luaL_addchar(&quoted, '"');
  for (char escape[8]; *text; text++)
    luaL_addlstring(&quoted, escape,
                    (size_t)snprintf(escape, sizeof escape, "\\%03o", (unsigned char)*text));
  luaL_addchar(&quoted, '"');
  luaL_pushresult(&quoted);
  add_top(self);
}

/* Numbers go as text too: were gnuplot to take them for commands, they would do no harm. */
static void add_data(script *self, smt_matrix *a) {
  char text[SMT_NUMBER_SIZE];
  luaL_Buffer lines;
  luaL_buffinit(self->c->L, &lines);
  for (smt_int i = 0; i < smt_rows(a); i++)
    for (smt_int j = 0; j < smt_cols(a); j++) {
      smt_scalar z;
      smt_entry(a, i, j, &z);
      smt_format_number(self->c->owner, z.re, 17, text);
      luaL_addstring(&lines, text);
      luaL_addchar(&lines, j == smt_cols(a) - 1 ? '\n' : ' ');
    }
  luaL_addstring(&lines, "e\n"); /* ends both inline data and a block */
  luaL_pushresult(&lines);
  add_top(self);
}

/* `curves` lists triples: a matrix of the columns x and y, a label, and whether to draw points.
 * False for a label continues the curve before, in its colour. Some versions of gnuplot mistake a
 * very long line, so each curve has its own. */
static void add_curves(script *self, int curves) {
  call *c = self->c;
  smt_int count = smt_list_length(c, curves, "the curves");
  bool has_points = false;
  add(self, "set key below horizontal height 1 width 3\n");
  add(self, "set autoscale xfix\n");
  lua_Integer scaling = self->count;
  for (smt_int k = 1, colour = 0; k < count; k += 3) {
    bool points = lua_rawgeti(c->L, curves, k + 2) && lua_toboolean(c->L, -1);
    colour += lua_rawgeti(c->L, curves, k + 1) != LUA_TBOOLEAN;
    lua_pushfstring(c->L, "%s '-' using 1:2 with %s linetype %I %s title ",
                    k == 1 ? "plot" : ", \\\n", points ? "points" : "lines", (lua_Integer)colour,
                    points ? "pointtype 7 pointsize 0.6" : "linewidth 1.5");
    add_top(self);
    add_quoted(self, lua_gettop(c->L));
    lua_pop(c->L, 2);
    has_points = has_points || points;
  }
  add(self, "\n");
  if (has_points) { /* or the outermost would lie on the frame */
    lua_pushliteral(c->L, "set autoscale x\n");
    lua_rawseti(c->L, self->list, scaling);
  }
  for (smt_int k = 1; k < count; k += 3) {
    lua_rawgeti(c->L, curves, k);
    add_data(self, smt_dense_operand(c, lua_gettop(c->L), "each curve"));
    lua_pop(c->L, 1);
    smt_let_go(c, 0);
  }
}

/* A pixel stands for `down` rows and `across` columns, or for half of one. */
static void add_image(script *self, smt_matrix *a, double down, double across) {
  double shape = (double)smt_rows(a) * down / ((double)smt_cols(a) * across);
  add(self, "$levels << e\n");
  add_data(self, a);
  lua_pushfstring(
      self->c->L,
      "unset grid\nset palette gray\nset tics out nomirror\nset autoscale fix\nset "
      "yrange [] reverse\n%s"
      "plot $levels matrix using (0.5 + %I * ($1 + 0.5) / 2):(0.5 + %I * ($2 + 0.5) / 2):3 with "
      "image notitle\n",
      shape > 0.1 && shape < 10 ? "set size ratio -1\n" : "", (lua_Integer)(2 * across),
      (lua_Integer)(2 * down));
  add_top(self);
}

static void push_script(const script *self) {
  luaL_Buffer whole;
  luaL_buffinit(self->c->L, &whole);
  for (lua_Integer k = 1; k <= self->count; k++) {
    lua_rawgeti(self->c->L, self->list, k);
    luaL_addvalue(&whole);
  }
  luaL_pushresult(&whole);
}

/* Takes a table of the fields below, and returns the picture's bytes. */
static int draw(call *c) {
  enum { TITLE, XLABEL, YLABEL, LOGX, LOGY, TERMINAL, CURVES, IMAGE, DOWN, ACROSS };
  static const char *const names[] = {"title",  "xlabel", "ylabel", "logx",   "logy", "terminal",
                                      "curves", "image",  "down",   "across", NULL};
  smt_require_files(c);
  int at = smt_push_options(c, 1, names);
  lua_newtable(c->L);
  script self = {c, lua_gettop(c->L), 0};
  add(&self, "set encoding utf8\nset format '%.10g'\n");
  add(&self, terminals[smt_choice_argument(c, at + TERMINAL, "the terminal", terminal_names)]);
  for (int k = TITLE; k <= YLABEL; k++) {
    lua_pushfstring(c->L, "set %s ", names[k]);
    add_top(&self);
    add_quoted(&self, at + k);
    add(&self, "\n");
  }
  if (lua_toboolean(c->L, at + LOGX)) add(&self, "set logscale x\n");
  if (lua_toboolean(c->L, at + LOGY)) add(&self, "set logscale y\n");
  if (lua_isnil(c->L, at + IMAGE))
    add_curves(&self, at + CURVES);
  else
    add_image(&self, smt_dense_operand(c, at + IMAGE, "the image"),
              fmax(0.5, fmin(1e15, smt_optional_number(c, at + DOWN, "down", 1))),
              fmax(0.5, fmin(1e15, smt_optional_number(c, at + ACROSS, "across", 1))));
  push_script(&self);
  smt_run_program(c, (char *const[]){"gnuplot", "--default-settings", "/dev/stdin", NULL},
                  "gnuplot-nox");
  return 1;
}

const function_spec smt_plot_functions[] = {{"draw", draw, 0, ANY, "smt.plot"}, {0}};
