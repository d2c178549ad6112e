/* A host that lends a signal to a user's script and takes the filtered one back.
 *
 *     cc host.c $(pkg-config --cflags --libs smt-lua) -lm -o host && ./host smooth.lua
 */
#include <math.h>
#include <smt_lua.h>
#include <stdio.h>

enum { LENGTH = 1000 };
static double samples[LENGTH], filtered[LENGTH];

/* Runs protected, because each of these steps may raise. */
static int filter(lua_State *L) {
  const char *script = lua_touserdata(L, 1);
  smt_lua_options_ex limits = {
      .size = sizeof limits, .max_memory = 64 << 20, .max_threads = 1, .forbid_files = true};
  smt_lua_setup_ex(L, &limits);
  if (luaL_loadfilex(L, script, "t") != LUA_OK) return lua_error(L);
  luaL_requiref(L, "smt", luaopen_smt, 0);
  smt_lua_lend(L, SMT_DOUBLE, LENGTH, 1, samples);
  lua_call(L, 2, 1);

  smt_matrix *result = smt_lua_check(L, -1);
  const double *entries = smt_data(result);
  if (!entries || smt_type_of(result) != SMT_DOUBLE ||
      smt_rows(result) * smt_cols(result) != LENGTH)
    return luaL_error(L, "the script must return %d real numbers", LENGTH);
  for (int k = 0; k < LENGTH; k++) filtered[k] = entries[k];
  return 0;
}

static double tone(int k, double cycles) { return sin(2 * acos(-1) * cycles * k / LENGTH); }

static double noise_in(const double *signal) {
  double largest = 0;
  for (int k = 0; k < LENGTH; k++) largest = fmax(largest, fabs(signal[k] - tone(k, 3)));
  return largest;
}

int main(int count, char **words) {
  for (int k = 0; k < LENGTH; k++) samples[k] = tone(k, 3) + 0.5 * tone(k, 311);
  lua_State *L = luaL_newstate(); /* no io, os or package */
  if (!L) return 1;
  lua_pushcfunction(L, filter);
  lua_pushlightuserdata(L, count > 1 ? words[1] : (void *)"smooth.lua");
  int status = lua_pcall(L, 1, 0, 0);
  smt_lua_revoke(L, samples);
  if (status == LUA_OK)
    printf("noise: %.3f before, %.3f after\n", noise_in(samples), noise_in(filtered));
  else
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  return status != LUA_OK;
}
