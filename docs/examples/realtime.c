/* A host that has a script process its audio, in place and one block at a time.
 *
 *     cc realtime.c $(pkg-config --cflags --libs smt-lua) -lm -o realtime && ./realtime effects.lua
 */
#include <lualib.h>
#include <math.h>
#include <smt_lua.h>
#include <stdio.h>

enum { RATE = 48000, CHANNELS = 2, BLOCK = 64 };
static float buffer[BLOCK][CHANNELS];

/* All that allocates happens here, before the sound starts. Returns the script's function. */
static int prepare(lua_State *L) {
  smt_lua_options_ex limits = {
      .size = sizeof limits, .max_memory = 64 << 20, .max_threads = 1, .forbid_files = true};
  smt_lua_setup_ex(L, &limits);
  luaL_requiref(L, "math", luaopen_math, 1);
  if (luaL_loadfilex(L, lua_touserdata(L, 1), "t") != LUA_OK) return lua_error(L);
  luaL_requiref(L, "smt", luaopen_smt, 0);
  smt_lua_lend(L, SMT_SINGLE, CHANNELS, BLOCK, buffer);
  lua_pushinteger(L, RATE);
  lua_call(L, 3, 1);
  lua_gc(L, LUA_GCCOLLECT, 0);
  return 1;
}

/* What a sound card's callback would do. */
static int process_block(lua_State *L) {
  lua_pushvalue(L, -1);
  return lua_pcall(L, 0, 0, 0);
}

/* A tone of 3 kHz on the left for one second, and then silence. */
static int play(lua_State *L) {
  for (int second = 0; second < 4; second++) {
    double energy[CHANNELS] = {0};
    for (int first = 0; first < RATE; first += BLOCK) {
      for (int i = 0; i < BLOCK; i++) {
        buffer[i][0] = second == 0 ? (float)sin(acos(-1) * (first + i) / 8) : 0;
        buffer[i][1] = 0;
      }
      if (process_block(L) != LUA_OK) return LUA_ERRRUN;
      for (int i = 0; i < BLOCK; i++)
        for (int j = 0; j < CHANNELS; j++) energy[j] += (double)buffer[i][j] * buffer[i][j];
    }
    printf("second %d: left %.4f, right %.4f\n", second + 1, sqrt(energy[0] / RATE),
           sqrt(energy[1] / RATE));
  }
  return LUA_OK;
}

int main(int count, char **words) {
  lua_State *L = luaL_newstate();
  if (!L) return 1;
  lua_pushcfunction(L, prepare);
  lua_pushlightuserdata(L, count > 1 ? words[1] : (void *)"effects.lua");
  int status = lua_pcall(L, 1, 1, 0);
  if (status == LUA_OK) status = play(L);
  if (status != LUA_OK) fprintf(stderr, "%s\n", lua_tostring(L, -1));
  smt_lua_revoke(L, buffer);
  lua_close(L);
  return status != LUA_OK;
}
