// Two solutions, or two assessments, side by side.
import { AssessmentComparison } from "../compare/assessments.js";
import { compareSolutions } from "../compare/solutions.js";

if (new URLSearchParams(location.search).has("assessments")) new AssessmentComparison().start();
else compareSolutions();
