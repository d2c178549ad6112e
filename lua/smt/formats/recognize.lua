-- The format of a file, from its first bytes.
local mat4 = require "smt.formats.mat4"

local recognize = {}

---@param module string
---@param expression string
---@return string
local function by_python(module, expression)
  return string.format('in Python, import numpy, %s; numpy.save("data.npy", %s)', module, expression)
end

local TIFF = by_python("tifffile", "tifffile.imread(path)")
local HDF5 = by_python("h5py", "h5py.File(path)[name][()]")
local NETCDF = by_python("xarray", "xarray.open_dataset(path)[name].values")

-- Each has a pattern, the extensions that promise it, its name and a way to a file that smt reads.
local FOREIGN = {
  { "^PK\3\4.*%[Content_Types%]", "xlsx xlsm", "an Excel .xlsx workbook", "export the sheet as CSV" },
  { "^PK\3\4.*xl/", "", "an Excel .xlsx workbook", "export the sheet as CSV" },
  { "^PK\3\4", "zip ods", "a zip archive, such as .xlsx or .ods", "unzip it, or export the sheet as CSV" },
  { "^\xD0\xCF\x11\xE0", "xls", "an Excel .xls workbook", "export the sheet as CSV" },
  { "^Octave%-1%-", "", "a binary Octave file", "use save -text there" },
  { "^\x89HDF\r\n\26\n", "h5 hdf5", "an HDF5 or NetCDF-4 file", HDF5 },
  { "^CDF[\1\2\5]", "nc", "a NetCDF file", NETCDF },
  { "^SIMPLE  = +T", "fits fit", "a FITS file", by_python("astropy.io.fits", "astropy.io.fits.getdata(path)") },
  { "^PAR1", "parquet", "a Parquet file", "save it as CSV or .npy" },
  { "^BZh%d", "bz2", "compressed by bzip2", "unpack it with bunzip2" },
  { "^\xFD7zXZ", "xz", "compressed by xz", "unpack it with unxz" },
  { "^\x28\xB5\x2F\xFD", "zst", "compressed by zstd", "unpack it with unzstd" },
  { "^\xFF\xD8\xFF", "jpg jpeg", "a JPEG image", "convert it to PNG" },
  { "^GIF8", "gif", "a GIF image", "convert it to PNG" },
  { "^II[*+]\0", "tif tiff", "a TIFF image", TIFF },
  { "^MM\0[*+]", "", "a TIFF image", TIFF },
  { "^BM....\0\0\0\0", "bmp", "a BMP image", "convert it to PNG" },
  { "^RIFF....WEBP", "webp", "a WebP image", "convert it to PNG" },
  { "^ID3", "mp3", "an MP3 sound", "convert it to WAV or FLAC" },
  { "^OggS", "ogg", "an Ogg sound", "convert it to WAV or FLAC" },
  { "^FORM....AIF", "aiff", "an AIFF sound", "convert it to WAV or FLAC" },
}

-- Names that promise a format, whose files are told apart otherwise or not at all.
local OTHER_NAMES = { json = "JSON", xml = "XML", ppm = "a PPM image", pbm = "a PBM image", pnm = "a Netpbm image",
  pdf = "a PDF document", svg = "an SVG picture", pkl = "a Python pickle", rds = "an R object", tar = "a tar archive" }

local SIGNATURES = {
  { "^\x93NUMPY", "npy" }, { "^\x89PNG", "png" }, { "^RIF[FX]....WAVE", "wav" }, { "^RF64....WAVE", "wav" },
  { "^fLaC[\0\x80]", "flac" }, { "^\x1F\x8B", "gzip" }, { "^ID3[\2\3\4]", "tagged" },
  { "^MATLAB %d%.%d MAT%-file, %a", "mat" }, { "^" .. string.rep(".", 124) .. "\0[\1\2]IM", "mat" },
  { "^" .. string.rep(".", 124) .. "[\1\2]\0MI", "mat" },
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

--- The name of a format that smt reads, or of a wrapper around one; "text" for one that it does not know.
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
  if mat4.header(top) then
    return "mat"
  elseif string.find(top, "^PK\5\6") or #top > 30 and string.find(top, "^PK\3\4")
    and string.sub(top, 27 + string.unpack("<I2", top, 27), 30 + string.unpack("<I2", top, 27)) == ".npy" then
    return "npz" -- by the name of its first entry
  end
  local binary = string.find(top, "[\0-\8\14-\25]") ~= nil or not utf8.len(string.sub(top, 1, 8))
  for _, foreign in ipairs(FOREIGN) do
    if (binary or string.find(top, "^SIMPLE  = +T")) and string.find(top, foreign[1]) then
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
  return OTHER_NAMES[extension]
end

return recognize
