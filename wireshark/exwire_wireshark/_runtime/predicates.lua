-- Turn a predicate of the description into a function of `truths`, which says of each atom whether it holds.

local bind

local function bind_parts(predicate, atom_for)
  local parts = {}
  for index = 2, #predicate do parts[index - 1] = bind(predicate[index], atom_for) end
  return parts
end

local joint = {}

joint["not"] = function(predicate, atom_for)
  local holds = bind(predicate[2], atom_for)
  return function(truths) return not holds(truths) end
end

function joint.all(predicate, atom_for)
  local parts = bind_parts(predicate, atom_for)
  return function(truths)
    for index = 1, #parts do
      if not parts[index](truths) then return false end
    end
    return true
  end
end

function joint.any(predicate, atom_for)
  local parts = bind_parts(predicate, atom_for)
  return function(truths)
    for index = 1, #parts do
      if parts[index](truths) then return true end
    end
  end
end

function bind(predicate, atom_for)
  if joint[predicate[1]] then return joint[predicate[1]](predicate, atom_for) end
  local atom = atom_for(predicate)
  return function(truths) return truths[atom] end
end

return bind
