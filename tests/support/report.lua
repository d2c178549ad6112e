-- A busted output handler: the failures, then "N passed, N failed".
return function()
  local busted = require "busted"
  local handler = require "busted.outputHandlers.base"()

  busted.subscribe({ "exit" }, function()
    for _, list in ipairs { handler.failures, handler.errors } do
      for _, problem in ipairs(list) do
        print(("FAILED %s\n  %s"):format(problem.name, tostring(problem.message):sub(1, 1500)))
      end
    end
    print(("%d passed, %d failed"):format(handler.successesCount, handler.failuresCount + handler.errorsCount))
    return nil, true
  end)

  return handler
end
