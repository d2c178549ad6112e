/* WAV and FLAC sound through libsndfile, which reads a source and writes to memory. Nothing raises
 * while libsndfile runs. */
#include "files.h"

enum { FACTS, SAMPLES };

#ifdef SMT_SNDFILE_FOLDER

#include <sndfile.h>
#include <stdio.h>

static const library libsndfile = {SMT_SNDFILE_FOLDER, "libsndfile.so.1", "libsndfile1-dev"};

#define EACH_FUNCTION(X)                                                                           \
  X(sf_open_virtual)                                                                               \
  X(sf_close) X(sf_strerror) X(sf_error) X(sf_readf_double) X(sf_writef_double) X(sf_command)

/* FLAC's best is a silent block: 2^16 frames in about ten bytes. */
enum { MOST_FRAMES_A_BYTE = 8192, MOST_CHANNELS = 1024, MOST_FLAC_CHANNELS = 8 };

typedef struct sound {
  struct {
    EACH_FUNCTION(SMT_POINTER_TO)
  } use;
  SNDFILE *file;
  SF_INFO info;
  source from; /* when writing, what there is so far */
  sf_count_t offset, capacity;
  char *out;
  bool overflowed;
} sound;

static sf_count_t on_length(void *user) { return ((sound *)user)->from.size; }
static sf_count_t on_tell(void *user) { return ((sound *)user)->offset; }

static sf_count_t on_seek(sf_count_t offset, int whence, void *user) {
  sound *self = user;
  sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self->offset : self->from.size;
  if (__builtin_add_overflow(base, offset, &offset) || offset < 0) return -1;
  return self->offset = offset;
}

static sf_count_t on_read(void *into, sf_count_t count, void *user) {
  sound *self = user;
  count = (sf_count_t)smt_read_some(self->from, self->offset, into, (size_t)count);
  self->offset += count;
  return count;
}

static sf_count_t on_write(const void *bytes, sf_count_t count, void *user) {
  sound *self = user;
  if (count > self->capacity - self->offset) return self->overflowed = true, 0;
  memcpy(self->out + self->offset, bytes, (size_t)count);
  self->offset += count;
  if (self->offset > self->from.size) self->from.size = self->offset;
  return count;
}

/* A sound that is abandoned writes no more: its block may be gone. */
static void release_sound(void *block) {
  sound *self = block;
  self->capacity = self->from.size = 0;
  if (self->file) self->use.sf_close(self->file);
}

static sound *new_sound(call *c) {
  static const char *const names[] = {EACH_FUNCTION(SMT_NAME_OF) NULL};
  sound *self = smt_new_resource(c, sizeof *self, release_sound);
  smt_load_library(c, libsndfile, names, &self->use);
  return self;
}

static bool open_sound(sound *self, int mode) {
  SF_VIRTUAL_IO callbacks = {on_length, on_seek, on_read, on_write, on_tell};
  return (self->file = self->use.sf_open_virtual(&callbacks, mode, &self->info, self)) != NULL;
}

static smt_matrix *read_samples(call *c, sound *self) {
  smt_int frames = self->info.frames, channels = self->info.channels,
          piece = REPORT_INTERVAL / channels;
  smt_matrix *a = smt_new_dense(c, SMT_DOUBLE, frames, channels);
  double *woven = smt_new_scratch(c, fmin((double)frames, (double)piece) * (double)channels *
                                         sizeof(double)),
         *samples = smt_data(a);
  for (smt_int first = 0; first < frames; first += piece) {
    smt_int count = frames - first < piece ? frames - first : piece;
    if (self->use.sf_readf_double(self->file, woven, count) < count ||
        self->use.sf_error(self->file))
      smt_raise(c, "%s: the sound is damaged, or shorter than the %lld frames that it promises",
                self->from.name, (long long)frames);
    for (smt_int j = 0; j < channels; j++)
      for (smt_int i = 0; i < count; i++) samples[first + i + j * frames] = woven[i * channels + j];
    if (first > 0) smt_report_progress(c, "read", (double)first / (double)frames);
  }
  return a;
}

static int read_sound(call *c) {
  source from = smt_source_argument(c, 1);
  char magic[5] = {0}; /* libsndfile's other parsers stay out of reach */
  smt_read_some(from, 0, magic, 4);
  if (strlen(magic) < 4 || !strstr("RIFF RIFX RF64 fLaC", magic))
    smt_raise(c, "%s is neither WAV nor FLAC", from.name);
  sound *self = new_sound(c);
  self->from = from;
  if (!open_sound(self, SFM_READ))
    smt_raise(c, "%s: cannot read the sound: %s", from.name, self->use.sf_strerror(NULL));
  if (self->info.frames == SF_COUNT_MAX)
    smt_raise(c,
              "%s: the sound does not give its length; encode it again, into a file and not a pipe",
              from.name);
  if ((double)self->info.frames > (double)from.size * MOST_FRAMES_A_BYTE)
    smt_raise(c, "%s: the header promises %lld frames, more than the file can hold", from.name,
              (long long)self->info.frames);
  if (c->spec->variant == SAMPLES) return smt_push_matrix(c, read_samples(c, self));
  lua_pushinteger(c->L, self->info.frames);
  lua_pushinteger(c->L, self->info.channels);
  lua_pushinteger(c->L, self->info.samplerate);
  return 3;
}

/* Whole levels are made here, since libsndfile would scale by one less than it divides by. */
static smt_int write_samples(call *c, sound *self, smt_matrix *a, int bits) {
  smt_int frames = smt_rows(a), channels = smt_cols(a), piece = REPORT_INTERVAL / channels,
          clipped = 0;
  double *woven = smt_new_scratch(c, fmin((double)frames, (double)piece) * (double)channels *
                                         sizeof(double)),
         full = ldexp(1, bits - 1);
  self->use.sf_command(self->file, SFC_SET_NORM_DOUBLE, NULL, SF_FALSE);
  for (smt_int first = 0; first < frames; first += piece) {
    smt_int count = frames - first < piece ? frames - first : piece;
    for (smt_int k = 0; k < count * channels; k++) {
      smt_scalar z;
      smt_entry(a, first + k / channels, k % channels, &z);
      if (!isfinite(z.re))
        smt_raise(c, "sample (%lld, %lld) is not finite", first + k / channels + 1LL,
                  k % channels + 1LL);
      clipped += bits < 32 && fabs(z.re) > 1;
      woven[k] = bits < 32 ? fmax(-full, fmin(full - 1, round(z.re * full))) : z.re;
    }
    if (self->use.sf_writef_double(self->file, woven, count) < count)
      smt_raise(c, "cannot make the sound: %s", self->use.sf_strerror(self->file));
    if (first > 0) smt_report_progress(c, "write", (double)first / (double)frames);
  }
  return clipped;
}

/* encode_sound(A, flac, rate, bits): the file's bytes, and how many samples were clipped. */
static int encode_sound(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the sound");
  bool flac = lua_toboolean(c->L, 2);
  smt_int rate = smt_integer_argument(c, 3, "rate"), bits = smt_integer_argument(c, 4, "bits");
  if (rate < 1 || rate > INT32_MAX / 4096)
    smt_wrong_type(c, 3, "rate", "from 1 to 524287 frames a second");
  if (bits != 16 && bits != 24 && (bits != 32 || flac))
    smt_wrong_type(c, 4, "bits", flac ? "16 or 24" : "16, 24 or 32");
  int most = flac ? MOST_FLAC_CHANNELS : MOST_CHANNELS;
  if (smt_cols(a) < 1 || smt_cols(a) > most || smt_has_complex_type(a) ||
      (flac && smt_rows(a) == 0))
    smt_raise(c,
              "the sound must be real and not empty, with a column for each of up to %d channels",
              most);
  double bytes = (double)smt_rows(a) * (double)smt_cols(a) * (double)bits / 8;
  if (!flac && bytes > 4e9) smt_raise(c, "a WAV file holds at most 4 GB; write FLAC");
  sound *self = new_sound(c);
  double capacity = 1.1 * bytes + 16384;
  self->out = memset(smt_new_scratch(c, capacity), 0, (size_t)capacity);
  self->from.bytes = self->out, self->capacity = (sf_count_t)capacity;
  self->info = (SF_INFO){.samplerate = (int)rate,
                         .channels = (int)smt_cols(a),
                         .format = (flac ? SF_FORMAT_FLAC : SF_FORMAT_WAV) |
                                   (bits == 16   ? SF_FORMAT_PCM_16
                                    : bits == 24 ? SF_FORMAT_PCM_24
                                                 : SF_FORMAT_FLOAT)};
  if (!open_sound(self, SFM_WRITE))
    smt_raise(c, "cannot make the sound: %s", self->use.sf_strerror(NULL));
  smt_int clipped = write_samples(c, self, a, (int)bits);
  int status = self->use.sf_close(self->file);
  self->file = NULL;
  if (status != 0 || self->overflowed) smt_raise(c, "cannot make the sound");
  lua_pushlstring(c->L, self->out, (size_t)self->from.size);
  lua_pushinteger(c->L, clipped);
  return 2;
}

static bool is_available(void) { return smt_has_library(libsndfile); }

#else

static int read_sound(call *c) {
  smt_raise(
      c, "WAV and FLAC need libsndfile: install the package libsndfile1-dev, and build smt again");
}

static int encode_sound(call *c) { return read_sound(c); }
static bool is_available(void) { return false; }

#endif

static int has_sound(call *c) {
  lua_pushboolean(c->L, is_available());
  return 1;
}

const function_spec smt_sound_functions[] = {
    {"sound_facts", read_sound, FACTS, ANY, "smt.fileinfo"},
    {"read_sound", read_sound, SAMPLES, ANY, "smt.read"},
    {"encode_sound", encode_sound, 0, ANY, "smt.write"},
    {"has_sound", has_sound, 0, ANY, NULL},
    {0}};
