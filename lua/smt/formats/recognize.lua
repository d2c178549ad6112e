-- The format of a file, from its first bytes.
local recognize = {}

local OTHER_WAYS = "save it as CSV or .npy"

-- Each has a pattern, the extensions that promise it, its name and a way to a file that smt reads.
local FOREIGN = {
  { "^PK\3\4.*%.npy", "npz", "a NumPy .npz archive", "unzip it, and read the .npy files" },
  { "^PK\3\4.*%[Content_Types%]", "xlsx xlsm", "an Excel .xlsx workbook", "export the sheet as CSV" },
  { "^PK\3\4.*xl/", "", "an Excel .xlsx workbook", "export the sheet as CSV" },
  { "^PK\3\4", "zip ods", "a zip archive, such as .npz, .xlsx or .ods", "unzip it, or export the sheet as CSV" },
  { "^\xD0\xCF\x11\xE0", "xls", "an Excel .xls workbook", "export the sheet as CSV" },
  { "^MATLAB %d%.%d MAT", "mat", "a Matlab .mat file", "use writematrix there, or Octave's save -text" },
  { "^Octave%-1%-", "", "a binary Octave file", "use save -text there" },
  { "^\x89HDF", "h5 hdf5", "an HDF5 file", OTHER_WAYS },
  { "^PAR1", "parquet", "a Parquet file", OTHER_WAYS },
  { "^\x1F\x8B", "gz", "compressed by gzip", "unpack it with gunzip" },
  { "^BZh%d", "bz2", "compressed by bzip2", "unpack it with bunzip2" },
  { "^\xFD7zXZ", "xz", "compressed by xz", "unpack it with unxz" },
  { "^\x28\xB5\x2F\xFD", "zst", "compressed by zstd", "unpack it with unzstd" },
  { "^\xFF\xD8\xFF", "jpg jpeg", "a JPEG image", "convert it to PNG" },
  { "^GIF8", "gif", "a GIF image", "convert it to PNG" },
  { "^II%*\0", "tif tiff", "a TIFF image", "convert it to PNG" },
  { "^MM\0%*", "", "a TIFF image", "convert it to PNG" },
  { "^BM....\0\0\0\0", "bmp", "a BMP image", "convert it to PNG" },
  { "^RIFF....WEBP", "webp", "a WebP image", "convert it to PNG" },
  { "^ID3", "mp3", "an MP3 sound", "convert it to WAV or FLAC" },
  { "^OggS", "ogg", "an Ogg sound", "convert it to WAV or FLAC" },
  { "^FORM....AIF", "aiff", "an AIFF sound", "convert it to WAV or FLAC" },
}

local SIGNATURES = {
  { "^\x93NUMPY", "npy" }, { "^\x89PNG", "png" }, { "^RIF[FX]....WAVE", "wav" }, { "^RF64....WAVE", "wav" },
  { "^fLaC[\0\x80]", "flac" },
}

--- A table may have a first column called P2. So an image must have its sizes on one line, or else
--- binary data or a name that settles it.
---@param top string
---@param extension string
---@param binary boolean
---@return boolean
local function is_netpbm(top, extension, binary)
  local rest = string.match(string.gsub(string.gsub(top, "^\xEF\xBB\xBF", ""), "#[^\r\n]*", ""), "^P[1-7](%s.*)")
  return rest ~= nil and (extension == "pgm" or binary and not string.find(rest, "^%s*%a")
    or string.find(rest, "^%s+%d+[ \t]+%d+%s+%d+%s") ~= nil
    or string.find(rest, "^%s+%d") ~= nil and not string.find(" csv tsv txt dat ", " " .. extension .. " ", 1, true))
end

--- The name of a format that smt reads; "text" for one that it does not know.
---@param top string
---@param extension string
---@param fail Fail
---@return string
function recognize.format(top, extension, fail)
  for _, signature in ipairs(SIGNATURES) do
    if string.find(top, signature[1]) then
      return signature[2]
    end
  end
  local binary = string.find(top, "[\0-\8\14-\25]") ~= nil or not utf8.len(string.sub(top, 1, 8))
  for _, foreign in ipairs(FOREIGN) do
    if (binary or string.find(top, "^MATLAB %d%.%d MAT%-file, Platform")) and string.find(top, foreign[1]) then
      fail("this is %s, not a text or another format that smt reads; %s", foreign[3], foreign[4])
    end
  end
  if is_netpbm(top, extension, binary) then
    return "pgm"
  end
  local text = "\n" .. string.gsub(string.gsub(top, "\0", ""), "^[\x80-\xFF]+", "")
  return string.find(string.lower(text), "^%s+%%%%? ?matrixmarket") and "mtx"
    or string.find(text, "[\r\n][#%%] name: [^\r\n]*[\r\n]+[#%%] type: ") and "octave" or "text"
end

--- What other programs take a file with this extension for, if smt cannot write that.
---@param extension string
---@return string?
function recognize.foreign(extension)
  for _, foreign in ipairs(FOREIGN) do
    if extension ~= "" and string.find(" " .. foreign[2] .. " ", " " .. extension .. " ", 1, true) then
      return foreign[3]
    end
  end
end

return recognize
