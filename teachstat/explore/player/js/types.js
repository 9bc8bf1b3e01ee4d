/** The types of the data that Python and the player exchange. */

/**
 * @typedef {[number, number, number, number]} Box left, top, right, bottom
 * @typedef {Record<string, number>} Values the values of controls, by name
 *
 * @typedef {object} Style How a mark is painted. It has exactly one of the first six properties.
 * @property {string} [path] an SVG command for each point; any further points have the command L
 * @property {string} [marker] an SVG path, which is painted at each point
 * @property {string} [text]
 * @property {string} [image] a data URL
 * @property {number} [pointsOf] not painted: the numbers are the points of this gesture
 * @property {number} [rowsOf] not painted: the numbers are the tooltip indices of those points
 * @property {number} panel
 * @property {string} [fill]
 * @property {string} [stroke]
 * @property {number} width
 * @property {CanvasLineCap} cap
 * @property {CanvasLineJoin} join
 * @property {number[]} [dashes] the offset, followed by the lengths
 * @property {Box} [clip]
 * @property {number} [anchor] the mark is not stretched, but moves with this x coordinate
 * @property {number} size the font size
 * @property {number} length the width of the text
 * @property {number} [angle]
 * @property {boolean} [bold]
 * @property {boolean} [italic]
 *
 * @typedef {{style: Style, numbers: Int16Array}} Mark
 * @typedef {[string, string][]} Captioned pairs of a caption and its content
 *
 * @typedef {object} FrameText The readout, and any parts of the scene that this frame changes.
 * @property {string} sentence
 * @property {Captioned} tiles
 * @property {string} extra HTML
 * @property {Captioned} folded HTML
 * @property {string[]} [tooltips] replaces the scene's tooltips
 * @property {string} [scales] JSON, by gesture; replaces the scene's scales
 * @property {string} [jumps] JSON; adds to the scene's jumps
 *
 * @typedef {{marks: Mark[], text: FrameText}} Frame the moving part of the picture
 * @typedef {{outer: Box, inner?: Box, fixedShape: boolean}} Panel
 *
 * @typedef {object} Gesture See Gesture in gestures.py.
 * @property {"drag" | "move" | "pick" | "hover"} kind
 * @property {string} label
 * @property {number} panel
 * @property {boolean} hasAreas whether it applies to rectangles, not to points
 * @property {string} along
 * @property {Record<string, {control: string, positions: number[]}>} scales
 * @property {string | null} control
 * @property {number[]} [values]
 *
 * @typedef {object} Scene The part of the picture that does not move.
 * @property {Mark[]} marks
 * @property {[number, number]} size
 * @property {Panel[]} panels
 * @property {number} mainPanel the panel that comes first when they are stacked
 * @property {Gesture[]} gestures
 * @property {string[]} tooltips
 * @property {Values} playSeconds the time between steps, for each slider that has a Play button
 * @property {Record<string, Values>} jumps the values that each button sets
 *
 * @typedef {object} Recording A frame for each combination of the stops.
 * @property {Map<string, number[]>} stops the recorded values of each control
 * @property {string[]} exactControls for these, a nearby stop must not be shown as a substitute
 * @property {Frame[]} frames
 *
 * @typedef {object} ControlSpec For a slider with a base, min, max and step are exponents.
 * @property {"slider" | "play" | "choice" | "switch" | "entry" | "button"} kind
 * @property {string} label
 * @property {boolean} hidden
 * @property {boolean} disabled
 * @property {number} min
 * @property {number} max
 * @property {number} step
 * @property {number} [base]
 * @property {string} [format]
 * @property {boolean} [live] false if the value is sent only when the slider is released
 * @property {boolean} [wide]
 * @property {number} [interval]
 * @property {string[]} [options]
 * @property {string} [tooltip]
 *
 * @typedef {object} Message From Python to the player.
 * @property {number} version increases with every change that the recording does not cover
 * @property {number} sceneId increases whenever the background is drawn again
 * @property {string[]} recorded the names of the recorded controls
 * @property {Values} values
 * @property {[string, ControlSpec][][]} [specs] the controls, row by row
 * @property {string | DataView} [scene]
 * @property {string | DataView} [frame]
 * @property {string | DataView} [recording]
 * @property {boolean} [recordingFinished] whether Python will add no more frames
 * @property {string} [replyTo] the id of the request
 *
 * @typedef {object} PlayerRequest From the player to Python.
 * @property {Values} [values] set these controls
 * @property {Action} [action] carry out this action
 * @property {boolean} [sync] send the specs, and the scene unless the player has the current one
 * @property {boolean} [record] record more frames, and send the recording if it is finished
 * @property {boolean} [sendUnfinished] send the recording even if it is not finished
 * @property {string} [id]
 * @property {number} [sceneId] the scene that the player has
 * @property {number | null} [frameVersion] if the player has the exact frame, its version
 *
 * @typedef {object} Action A click on a button, or a gesture that Python must handle.
 * @property {string} [button]
 * @property {number} [gesture]
 * @property {string} [kind]
 * @property {number} [index] the point or area
 * @property {number[]} [at] where it was dragged to, as fractions of the axes
 *
 * @typedef {object} Variant The summary of one state that a web page has recorded.
 * @property {Values} values
 * @property {Record<string, number[]>} stops of the controls that its recording covers
 * @property {string[]} hidden the controls that are hidden or disabled
 * @property {number} origin the variant in which a button or a drag led to it, or else its own index
 * @property {Record<string, number[]>} presses the variants that each button leads to, in turn
 * @property {[number, number]} [drag] the gesture and the point whose positions it has recorded
 *
 * @typedef {{text: string, actions: [string, string][]}} Hint
 *
 * @typedef {object} ExplorerInfo
 * @property {string} title
 * @property {Hint[]} hints in order of preference
 * @property {number} width
 * @property {number} pictureHeight the greatest height of a picture that is not stacked
 * @property {number} [heading]
 * @property {Variant[]} [variants] only in a web page
 * @property {Message[]} [messages] of the variants after the first, unless a site has them in a file
 *
 * @typedef {object} Channel Carries requests to Python, and messages back.
 * @property {(request: PlayerRequest) => void} send
 * @property {() => boolean} isOpen
 * @property {Set<WeakRef<(message?: Message) => void>>} listeners get no message when it closes
 */
export {};
