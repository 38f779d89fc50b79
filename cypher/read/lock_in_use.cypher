// Whether any scenario is stored or under way.
RETURN EXISTS { (:FirefighterScenario) } OR EXISTS { (:FirefighterLock) } AS used
